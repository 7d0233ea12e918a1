# dtspms 2.0.0
# Python 3.11.7
# networkx 3.6.1
# numba 0.68.1
# numpy 2.4.6
# rustworkx 0.18.1
# scipy 1.17.1
# matplotlib 3.11.2
# pandas 3.1.2
methods: [apx, dapx, random]
folder: ''
classes: [euclidean, symmetric]
sizes: [8, 12]
instances: 10
stacks: [2]
goal: min
seed: 0
seeds: 1
ties: random
timed: false
known: ''
effort: 1
checkpoint: ''
stale: recompute
width: 0
