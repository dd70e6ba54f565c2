"""A Debye, Cole-Cole, Lorentz or Drude model, fitted to the curves that were found point by point."""
