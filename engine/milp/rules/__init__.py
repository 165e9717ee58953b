"""The rules of the model, each as columns and rows of a program."""
