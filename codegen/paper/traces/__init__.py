"""The checking route: interference terms from Dirac traces and explicit colour matrices."""
