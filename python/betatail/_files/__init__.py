"""From files to named columns of numbers. `reader.py` runs the steps, each of which has a folder:

    bytes -> formats -> Grid -> layout -> Table -> times, variables -> Part -> shapes -> Dataset

Messages name options through `terms.option`, which each host spells in its own way.
"""
