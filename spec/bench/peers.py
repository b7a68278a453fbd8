"""Runs one Python peer and prints JSON: peers.py PEER FILE K SEED."""

import json
import resource
import sys
import time

BATCH = 4096


def faiss_route(path, k, seed, **layout):
    import faiss
    import numpy

    rows = numpy.loadtxt(path, delimiter=",", dtype="float32", **layout)
    model = faiss.Kmeans(rows.shape[1], k, seed=seed)
    model.train(rows)
    return {"centers": model.centroids.tolist()}


def faiss_fleet_route(path, k, seed):
    """Passes over the header, the time and the device."""
    return faiss_route(path, k, seed, skiprows=1, usecols=(2, 3, 4, 5))


def minibatch_route(path, k, seed):
    import pandas
    from sklearn.cluster import MiniBatchKMeans

    model = MiniBatchKMeans(k, n_init=3, random_state=seed)
    model.fit(pandas.read_csv(path, header=None).to_numpy(dtype="float64"))
    return {"centers": model.cluster_centers_.tolist()}


def partial_fit(path, k, seed):
    import numpy
    from sklearn.cluster import MiniBatchKMeans

    rows = numpy.loadtxt(path, delimiter=",")
    seconds = []
    for _ in range(3):
        model = MiniBatchKMeans(k, n_init=3, random_state=seed)
        start = time.perf_counter()
        for first in range(0, len(rows), BATCH):
            model.partial_fit(rows[first : first + BATCH])
        seconds.append(time.perf_counter() - start)
    return {"passes": seconds}


def blas(*_):
    import numpy  # noqa: F401 (loads the library)
    from threadpoolctl import threadpool_info

    return {"blas": [f"{p['internal_api']} {p.get('architecture')}" for p in threadpool_info()]}


def peak_kibibytes():
    """On Linux ru_maxrss would include what the parent held; macOS gives it in bytes."""
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    with open("/proc/self/status") as status:
        return next(line.split()[1] for line in status if line.startswith("VmHWM"))


PEERS = {
    "faiss": faiss_route,
    "faiss_fleet": faiss_fleet_route,
    "minibatch": minibatch_route,
    "partial_fit": partial_fit,
    "blas": blas,
}

result = PEERS[sys.argv[1]](sys.argv[2], int(sys.argv[3]), int(sys.argv[4]))
print(json.dumps(result))
print("peak", peak_kibibytes(), "cpu", time.process_time(), file=sys.stderr)
