"""The engine against the formulation that the paper prints, and against CP-SAT, on the same windows."""
