# The real sets of docs/validation.md, in a folder named data. docs/real-quasars.md says where they come from.
validation:
  real_quasars:
    replicates: 1
    simulate: false
    sets:
      MACHO: {inputs: [data/macho], replicates: 5, injections: 8}
      ZTF: {inputs: [data/dense/ztf_agn.parquet], jobs: 6, skip_models: [dho_clip4]}
      Stripe82: {inputs: [data/stripe82/QSO_S82], jobs: 4, skip_models: [dho_clip4]}
      CRTS: {inputs: [data/dense/crts_agn.csv.gz], replicates: 3, injections: 2}
  confusion:
    sets:
      RR_Lyrae_stars: {inputs: [data/lookalikes/rrlyrae_s82.csv.gz], family: star}
      Cepheids: {inputs: [data/lookalikes/cepheid_ogle.csv.gz], family: star}
      Miras: {inputs: [data/lookalikes/mira_asas.csv.gz], family: star}
      semiregular_stars: {inputs: [data/lookalikes/semiregular_asas.csv.gz], family: star}
      eclipsing_stars: {inputs: [data/lookalikes/eclipsing_asas.csv.gz], family: star}
      young_stars: {inputs: [data/lookalikes/young_asas.csv.gz], family: star}
      Be_stars: {inputs: [data/lookalikes/be_ogle.csv.gz], family: star}
      long_period_stars: {inputs: [data/lookalikes/lpv_crts.csv.gz], family: star}
      blazars: {inputs: [data/lookalikes/blazar_crts.csv.gz]}
      cataclysmic_variables: {inputs: [data/lookalikes/cv_crts.csv.gz]}
      supernovae: {inputs: [data/lookalikes/sn_crts.csv.gz]}
      tidal_disruptions: {inputs: [data/lookalikes/tde_ztf.csv.gz]}
      CRTS_quasars: {inputs: [data/lookalikes/quasar_crts.csv.gz]}
      chirps_in_CRTS_quasars: {inputs: [data/lookalikes/quasar_crts.csv.gz], amplitude_range: [0.06, 0.3]}
      chirps_in_MACHO_quasars: {inputs: [data/macho], amplitude_range: [0.02, 0.1]}
