"""For `streamlit run app.py`; the same as `mse app`."""

from mse.app.main import main

main()
