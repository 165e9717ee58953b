import sys
from pathlib import Path

from hubhold.manual import pages

for page, text in pages(Path(sys.argv[1])).items():
    page.write_text(text, encoding="utf-8", newline="\n")
