"""A user's own methods, as the records' checkpoints know them. An edit to their code would make other rows."""

import functools

STEP = 2


class Depot:
    count = 1


@functools.cache
def orders(n):
    return list(range(Depot.count, n + Depot.count))


def dealt(instance):
    return [orders(instance.n)[start::STEP] for start in range(STEP)]


def rotated(instance, seed):
    line = orders(instance.n)[seed:] + orders(instance.n)[:seed]
    return [line[::STEP], line[1::STEP]]
