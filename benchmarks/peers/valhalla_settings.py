"""Valhalla's default settings for a folder of tiles, with no limit on matrices. JSON in and out."""

import json
import sys

import valhalla

settings = valhalla.get_config(tile_dir=json.load(sys.stdin), tile_extract="")
settings["service_limits"]["auto"]["max_matrix_location_pairs"] = 10**6
json.dump(settings, sys.stdout)
