"""The rules of the model, each as columns and rows of a program, with its maths written above its code.

They share this notation. Times are whole minutes, and every variable is at least 0.

    x[f,t]      binary: flight f is on or off blocks at minute t. The pair (f, t) is a gate option
    by(f,t)     the sum of x[f,s] over s <= t, which is 1 if f has its gate time by minute t
    r(f,t)      the runway minute of that option: t less taxi-in, or t plus taxi-out

A flight's options are consecutive columns, so by(f,t) is one run for `Program.put_runs`: from `options.starts[f]` up
to `options.after(f, t)`. Where 1 - by(f,t) is written, the code sums the options after t.

There are two objectives: breach points, and then cost in dollars. Equation numbers are those of the paper that
docs/model.md cites. docs/search.md says how the program is solved.
"""
