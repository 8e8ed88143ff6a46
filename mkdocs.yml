site_name: betatail
site_description: How likely are several things to be extreme together?
site_dir: build/site
strict: true
# The site can be read from disk, and fetches nothing.
use_directory_urls: false
theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]
extra_css: [site/style.css]

hooks: [docs/site/hooks.py]
exclude_docs: |
  site/*.py
  __pycache__/
watch: [README.md, python]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - toc: {permalink: true, toc_depth: 3}
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          # The sources are read and not imported, so the site needs no compiler.
          paths: [python]
          options:
            allow_inspection: false
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: {warn_missing_types: false}
            extensions: [docs/site/docstrings.py]
            filters: ["!^_"]
            heading_level: 2
            inherited_members: true
            line_length: 80
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Overview: index.md
  - installing.md
  - Tutorials:
      - Stocks and oil: tutorial.md
      - Rain and flood: return-periods.md
  - Recipes:
      - Common tasks: recipes.md
      - Warnings: warnings.md
  - Reference:
      - Python: api.md
      - command-line.md
      - files.md
      - models.md
      - scale.md
      - cpp-and-c.md
      - from-r.md
  - Methods:
      - time.md
      - margins.md
      - conditions.md
      - levels.md
      - simulation.md
      - methods.md
      - architecture.md
  - Measurements:
      - evidence.md
      - speed.md
