"""Draw the app."""

from mse.app.main import main

if __name__ == "__main__":
    main()
