# Every key of format 1. The folders full and factored hold what kronwave 0.1.0 made of it.
format: 1
domain: {size: [30, 16], cells: [3, 2]}
boundary: {default: absorbing, x_max: neumann, y_min: dirichlet}
medium:
  frequency: 10
  velocity: {file: velocity.bin, dtype: float32, byte_order: big, fastest: y}
random:
  - {name: top, relative: 0.03, region: {x: [-.inf, 20], y: [0, 16]}, law: normal}
  - {mode: {file: mode.csv, decimal: comma}, law: {beta: [2, 5]}}
  - {name: wet, mode: 0.0005, law: {gamma: 3}}
  - {name: measured, relative: 0.05, region: {y: [16, 20]}, law: {samples: samples.txt}}
  - name: rough
    kl: {kernel: matern, smoothness: 2.5, length: [20, 30], terms: 2, relative_std: 0.02}
    law: uniform
sources:
  - {at: [10, 8], amplitude: [1, -2]}
  - {file: source.npy, amplitude: 0.01}
receivers: [[25, 12], {at: [0, 16]}]
solver: {degree: 2, tol: 1e-12}
