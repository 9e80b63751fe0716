"""The Streamlit app: a thin face over the jobs."""
