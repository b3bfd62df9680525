format: 1
domain: {cells: [3, 2], size: [3, 2]}
boundary: {default: neumann, y_min: dirichlet}
medium: {frequency: 1, velocity: {file: a.bin, dtype: float64, byte_order: little, fastest: [y, x]}}
random:
  - &first {name: a, mode: {file: a.npy}, law: {gamma: 2}, region: {x: [0, .inf]}}
  - {<<: *first, name: b, mode: {file: a.txt, decimal: point}, law: {samples: samples.txt}}
  - {relative: 0.1, law: {beta: [2, 3]}}
  - {kl: {kernel: matern, smoothness: 1.5, length: 1, terms: 2, relative_std: 0.01}, law: normal}
sources: [{file: a.npy, amplitude: [0, 1]}, {at: [1, 1], amplitude: 2}]
receivers: [[1, 1], {at: [2, 2]}]
solver: {degree: 1, max_iter: 5, memory: 1G}
