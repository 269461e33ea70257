"""`python -m rankcomb`, for an environment whose scripts are not on the path."""

from rankcomb.cli.main import main

if __name__ == "__main__":
    main(prog_name="rankcomb")
