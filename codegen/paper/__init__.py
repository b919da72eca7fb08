"""The paper's route: Table 1, and its diagrams of two and three quarks."""
