"""Times XGBoost on the data that bench/run.mts wrote, and answers as driver.R does."""
import json
import os
import re
import sys
import time

try:
    import numpy
    import xgboost
except ImportError:
    print(json.dumps({"missing": True}))
    sys.exit()

folder = sys.argv[1]
with open(os.path.join(folder, "names.txt")) as file:
    names = file.read().split()
data = dict(zip(names, numpy.fromfile(os.path.join(folder, "data.bin")).reshape(len(names), -1)))
x = numpy.column_stack([data[name] for name in names if name.startswith("x")])

start = time.perf_counter()
rows = xgboost.DMatrix(x, label=data["y"], weight=data["w"])
parameters = {
    "objective": "count:poisson",
    "base_score": numpy.average(data["y"], weights=data["w"]),
    "tree_method": "hist",
    "max_bin": 255,
    "grow_policy": "lossguide",
    "max_leaves": 5,
    "max_depth": 4,
    "eta": 0.1,
}
model = xgboost.train(parameters, rows, num_boost_round=100)
seconds = time.perf_counter() - start

megabytes = 0
if os.path.exists("/proc/self/status"):
    with open("/proc/self/status") as status:
        megabytes = int(re.search(r"VmHWM:\s*(\d+)", status.read()).group(1)) / 1024
model.predict(rows).astype(numpy.float64).tofile(os.path.join(folder, "result.bin"))
print(json.dumps({"seconds": seconds, "megabytes": megabytes}))
