"""Gauss collocation: a sparse LU at each node of the tensor rule with degree + 1 points per
variable, projected on the chaos basis. The time covers the factorisations, solves and projection.
The coefficients differ from Galerkin's by about the truncation error."""

import itertools
import json
import time

import numpy as np

from bench.peers import command
from bench.peers.assembly import gauss_rule, multi_indices
from bench.peers.paper_method import sparse_lu


def main() -> None:
    parser = command.argument_parser(__doc__)
    parser.add_argument("--sample", type=int, help="solve at this many nodes and scale the time")
    arguments = parser.parse_args()
    grid = command.discretise(arguments)
    indices = multi_indices(grid.variables, arguments.degree)
    xi, weights, polynomials = gauss_rule(arguments.degree + 1, arguments.degree)
    nodes = np.array(list(itertools.product(range(len(xi)), repeat=grid.variables)))
    solved = np.random.default_rng(0).permutation(nodes)[: arguments.sample]

    seconds = 0.0
    solutions = np.empty((len(solved), grid.n), complex)
    for solution, node in zip(solutions, solved, strict=True):
        matrix = grid.helmholtz(grid.k[0] + xi[node] @ grid.k[1:])
        start = time.perf_counter()
        solution[:] = sparse_lu(matrix).solve(grid.rhs)
        seconds += time.perf_counter() - start

    start = time.perf_counter()
    projection = (weights[solved] * polynomials[solved, indices[:, None]]).prod(axis=-1)
    coefficients = projection @ solutions
    seconds += time.perf_counter() - start

    summary = {
        "nodes": len(nodes),
        "nodes_solved": len(solved),
        "solution_norm": np.linalg.norm(coefficients) if len(solved) == len(nodes) else None,
        "seconds": {"solve": seconds * len(nodes) / len(solved)},
    }
    print(json.dumps(summary))


if __name__ == "__main__":
    main()
