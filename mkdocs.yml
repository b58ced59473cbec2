# `make docs` links the pages into build/pages, laid out as in the repository, so that the same links work in both.
site_name: fuzzyfreight
docs_dir: build/pages
site_dir: build/site
use_directory_urls: false
exclude_docs: node_modules/
strict: true
validation:
  omitted_files: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [client, workers]
          options:
            heading_level: 3
            inherited_members: true
            filters: ["!^_"]
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false
            docstring_options: {warnings: false}

markdown_extensions: [pymdownx.superfences, pymdownx.highlight, tables]

not_in_nav: |
  /client/README.md
  /examples/**

nav:
  - README.md
  - Tutorial: docs/tutorial.md
  - Planning:
      - docs/model.md
      - docs/networks.md
      - docs/uncertainty.md
      - docs/history.md
      - docs/design.md
      - docs/analysis.md
      - docs/methods.md
      - docs/files.md
      - docs/report.md
  - The service:
      - docs/service.md
      - docs/access.md
      - docs/operations.md
      - docs/redis.md
      - docs/docker.md
  - Reference:
      - docs/reference.md
      - docs/mathematics.md
      - docs/glossary.md
      - docs/performance.md
      - CHANGELOG.md
  - Developing:
      - docs/architecture.md
      - CONTRIBUTING.md
