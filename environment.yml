# The same packages as in pyproject.toml, which a test checks. `make test-conda` tries this file.
name: dtspms
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - charset-normalizer>=3.4
  - filelock>=3.16
  - ipywidgets>=8.1
  - joblib>=1.4
  - matplotlib>=3.10
  - myst-nb>=1.4
  - networkx>=3.3
  - numba>=0.61
  - numpy>=2.0
  - pandas>=2.2.2
  - papermill>=2.6
  - pillow>=10
  - pyyaml>=6.0.1
  - rustworkx>=0.18
  - scipy>=1.16
  - sphinx>=8.2
  - sphinx-book-theme>=1.4
  - sphinx-copybutton>=0.5.2
  - tqdm>=4.66
  - pip
  - pip:
      # conda-forge has had only older versions of these two.
      - jupyterlab>=4.7
      - latex2mathml>=3.81
      - -e .[test]
