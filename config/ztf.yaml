# The ZTF quasars in gri. docs/real-quasars.md says where they come from.
results_folder: results-ztf
catalogue:
  inputs: [data/dense/ztf_agn.parquet]
  period_days: [10, 1000]
  injections: {count: 150, amplitude_range: [0.005, 0.2]}
