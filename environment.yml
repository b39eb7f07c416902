# conda env create -f environment.yml && conda activate qpkit && qpkit lab
name: qpkit
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - numpy>=1.26
  - scipy>=1.12
  - matplotlib>=3.8
  - ipywidgets>=8.1
  - anywidget>=0.9.13
  - jupyterlab>=4.1
  - tqdm>=4.66
  - pip
  - pip:
      - --editable .
