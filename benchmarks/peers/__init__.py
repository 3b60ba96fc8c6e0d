"""What Gibbs Lab is compared with: R, JAGS and a bare Streamlit page."""
