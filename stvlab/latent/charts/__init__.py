"""Charts of the latent space."""
