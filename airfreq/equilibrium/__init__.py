"""The circle of demand and supply: rounds, convergence and the certificate."""
