# The sizes of the published validation. Most are smaller than the defaults, so that it takes about an hour on two cores.
validation:
  calibration: {n_fits: 160, n_wrong_fits: 20, n_searches: 1200}
  false_alarms: {n_mocks: 800, n_odd_mocks: 40}
  real_quasars:
    models: {dho_clip4: null}
    sets:
      MACHO: {replicates: 2, injections: 3}
      CRTS: {replicates: 1, injections: 1}
  confusion: {n_mocks: 30}
  quasar_noise: {n_fits: 32, n_searches: 200, n_mocks: 100}
  forecast: {n_draws: 2000, n_binaries: 40}
  extensions: {n_fits: 10, n_searches: 50, n_null_mocks: 200}
  pulses: {n_mocks: 15}
  ringing: {n_mocks: 20}
  bands: {n_mocks: 12}
  laws: {n_mocks: 6}
