"""xarray's objects as series over time, by the CF conventions. The reader and the classes both come here.

xarray and cftime are imported only once there is such an object.
"""
