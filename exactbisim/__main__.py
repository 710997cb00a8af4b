"""`python -m exactbisim`."""

from exactbisim.cli.main import main

if __name__ == "__main__":
    main()
