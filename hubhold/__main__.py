from hubhold.cli import main

main()
