# The real sets of docs/noise-validation.md, in a folder named data. docs/real-quasars.md says where they come from.
validation:
  real_quasars:
    replicates: 1
    simulate: false
    sets:
      MACHO: {inputs: [data/macho], replicates: 5, injections: 8}
      ZTF: {inputs: [data/dense/ztf_agn.parquet], jobs: 6, skip_models: [dho_clip4]}
      Stripe82: {inputs: [data/stripe82/QSO_S82], jobs: 4, skip_models: [dho_clip4]}
      CRTS: {inputs: [data/dense/crts_agn.csv.gz], replicates: 3, injections: 2}
