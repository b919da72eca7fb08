"""The general route: any tree process of four to six partons, from off-shell currents."""
