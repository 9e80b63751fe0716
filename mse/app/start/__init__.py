"""The script that `mse app` runs. It stands apart since Streamlit takes over a `pages` folder beside it."""
