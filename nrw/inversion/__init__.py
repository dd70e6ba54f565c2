"""From the captures to the parameters, and then to ε and μ at each frequency."""
