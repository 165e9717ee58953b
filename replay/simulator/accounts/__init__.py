"""Where the cost of a simulated day comes from, and what each lever and each hold did to it."""
