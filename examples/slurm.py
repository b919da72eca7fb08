"""Do the runs of a configuration as Slurm jobs: python slurm.py CONFIG.toml DIR JOBS"""

import sys

from dask_jobqueue import SLURMCluster
from distributed import Client
from quarkamp.transport import load_config, simulate


def main(config: str, folder: str, jobs: str) -> None:
    # One process of four threads does four runs at once, since the loops release the GIL.
    with (
        SLURMCluster(cores=4, processes=1, memory="4GB", walltime="01:00:00") as cluster,
        Client(cluster) as client,
    ):
        # Unlike `scale`, this submits new jobs for those that have ended.
        cluster.adapt(minimum_jobs=int(jobs), maximum_jobs=int(jobs))
        result = simulate(load_config(config), folder, resume=True, executor=client.get_executor())
    print("final P_L/P_T:", result.whole["anisotropy"][-1])


if __name__ == "__main__":
    main(*sys.argv[1:])
