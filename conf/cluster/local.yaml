# Ray embedded on this machine, on loopback, unless RAY_ADDRESS is set.
address: null
workers: null
