# Conda supplies Python, and pip the pins that `make` installs. `make pins` writes them here, since Snakemake copies
# only this file. chirpcore is not among them: jobs run the checkout's own code.
name: chirpcore
channels:
  - conda-forge  # not followed by nodefaults, which conda 26 looks up as a channel, and mirrors lack
dependencies:
  - conda-forge::python=3.11
  - pip
  - pip:
      - astropy==8.0.3
      - astropy-iers-data==0.2026.12.14.0.39.43
      - celerite2==0.3.3
      - colorama==0.4.6 ; sys_platform == 'win32'
      - contourpy==1.3.3 ; python_full_version < '3.12'
      - contourpy==1.4.0 ; python_full_version >= '3.12'
      - corner==2.3.0
      - cycler==0.12.1
      - duckdb==2.0.1
      - exoplanet-core==0.3.1 ; python_full_version < '3.12'
      - exoplanet-core==0.4.0 ; python_full_version >= '3.12'
      - fonttools==4.69.1
      - h5py==3.16.0
      - jax==0.10.2 ; python_full_version < '3.12'
      - jax==0.12.1 ; python_full_version >= '3.12'
      - jaxlib==0.10.2 ; python_full_version < '3.12'
      - jaxlib==0.12.1 ; python_full_version >= '3.12'
      - jinja2==3.1.6
      - kiwisolver==1.5.1
      - llvmlite==0.50.0
      - markupsafe==3.0.4
      - matplotlib==3.11.2
      - ml-dtypes==0.6.0
      - multipledispatch==1.0.0
      - numba==0.68.1
      - numpy==2.4.6 ; python_full_version < '3.12'
      - numpy==2.5.5 ; python_full_version >= '3.12'
      - numpyro==0.22.0
      - opt-einsum==3.4.0
      - packaging==25.0
      - pillow==13.0.0
      - pyarrow==26.0.1
      - pyerfa==2.0.1.5
      - pyparsing==3.3.4
      - python-dateutil==4.0.0
      - pyyaml==6.0.5
      - scipy==1.17.1 ; python_full_version < '3.12'
      - scipy==1.18.1 ; python_full_version >= '3.12'
      - tqdm==4.70.2
      - tzdata==2026.6
