# Three simulated ten-year pointings from Rubin's rubin_sim, by J. Fagin (cadence/ in JFagin/Quasar_ML), in data/opsim.
validation:
  forecast:
    visit_lists: &pointings
      - data/opsim/sample_0_band_{band}_dates.dat
      - data/opsim/sample_1_band_{band}_dates.dat
      - data/opsim/sample_2_band_{band}_dates.dat
  bands:
    visit_lists: *pointings
  confusion:
    visit_lists: *pointings
