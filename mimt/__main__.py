"""`python -m mimt` is the `mimt` command."""

from mimt.cli import main

if __name__ == "__main__":
    main()
