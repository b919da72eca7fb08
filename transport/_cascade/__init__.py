"""One run of the cascade, and the policy around its loops."""
