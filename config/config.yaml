# The whole paper. workflow/schemas/config.schema.yaml describes and checks every key.
seed: 250610846
results_folder: results
batch_size: null

population:
  luminosity_model: 2
  area_deg2: 20000
  log_mass_range: [5, 9]
  redshift_range: [0, 6]
  grid_size: [200, 240]
  hubble_constant: 70
  matter_density: 0.3
  zero_point: 24
  eddington_ratio: 0.3
  magnitude_limit: 26
  k_correction_slope: 1.25
  magnitude_1450_minus_i: 0.89
  wavelength_angstrom: 7546

binaries:
  mass_ratio: 0.1
  weighting: number
  min_period_days: 1

survey:
  start_mjd: 61000
  years: 10
  cadence_days: 6
  jitter_hours: 3
  gap_fraction: 0.3333333333333333
  error_mag: 0.2
  error_ln_scatter: 0.1
  visit_lists: []
  band: i
  position_deg: null

injection:
  shape: sinusoid
  rise_fraction: 0.1
  einstein_radius: 0.2
  impact: 0.5
  eccentricity: 0.5
  periapse: 1
  lag: 0
  doppler: false
  leading_order: true
  braking_index: 3.6666666666666665
  slowing: false
  noise: drw
  damping_ratio: 0.4
  tau_perturb: 5

example:
  log_mass: 7.8
  redshift: 2.9
  merger_years: 50
  amplitude: 0.5
  sigma: 0.5
  tau_days: 136

merger_time_sets:
  merger_years: [15, 50, 100, 1000, 10000]
  binaries_per_set: 100
  amplitude: 0.5

amplitude_grid:
  merger_years: 50
  periods_days: [5, 10, 20, 30, 50, 80, 116, 150, 200]
  amplitudes: [0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5]

inference:
  sampler: comb
  prior: paper
  frequency_factors: [0.61, 1.39]
  derivative_factors: [0, 2.43]
  blind_period_days: [1, 2400]
  blind_time_left_years: [1, 100000]
  errors: given
  noise: drw
  harmonics: 1
  doppler: false
  amplitudes: auto
  test_chirp: false
  chains: 4
  warmup: null
  draws: null
  max_draws: null

figures:
  detection_zscore: 5
  dpi: 200
  font_size: 9

catalogue:
  inputs: []
  read: {}
  metadata: null
  metadata_column: []
  previous: null
  shards: 4
  period_days: null
  time_left_years: null
  tau_days: null
  errors: fit
  noise: quasar
  harmonics: 3
  doppler: false
  amplitudes: auto
  test_chirp: false
  precision: adaptive
  false_alarm: none
  trials: 999
  null_replicates: 1
  top_candidates: 3
  review: {include: [], most: 1000}
  injections:
    count: 200
    period_days: null
    amplitude_range: [0.02, 0.5]
    time_left_years: null
    threshold: 5
    bins: {period: 5, amplitude: 4, time_left: 3}
  simulated:
    n_objects: 400
    signal_fraction: 0.02

power:
  period_days: [10, 2400]
  injected_period_days: [10, 200]
  amplitudes: [0.04, 0.06, 0.08, 0.1, 0.125, 0.15, 0.2, 0.3, 0.5]
  merger_years: [15, 50, 100, 1000]
  sigma: 0.3
  tau_days: 136
  false_alarm_rate: 0.001
  noise_trials: 10000
  signal_trials: 100

orbits:
  period_days: [5, 1000]
  amplitudes: [0.05, 0.1, 0.3]
  merger_years: 1000
  magnitude: 22
  sigma: 0.3

validation:
  calibration:
    n_fits: 320
    n_wrong_fits: 50
    n_searches: 3000
    period_days: [20, 2000]
    tau_days: [10, 2000]
    scale_mag: 0.1
  false_alarms:
    n_mocks: 5000
    n_odd_mocks: 1000
    period_days: [20, 2400]
    sigma_range: [0.1, 0.5]
    tau_days: [30, 500]
    outlier_share: 0.02
    outlier_factor: 6
    errors: given
    trials: 99
    null_replicates: 2
  real_quasars:
    inputs: []
    band: [r]
    sets: {}
    models:
      quasar: {noise: quasar}
      drw: {noise: drw}
      dho_clip4: {noise: dho, clip: 4}
    replicates: 3
    simulate: true
    injections: 1
    amplitude_range: [0.02, 0.08]
    injected_period_days: [15, 200]
    time_left_years: [5, 500]
    jobs: 2
  confusion:
    n_mocks: 60
    visit_lists: []
    magnitude_range: [20.5, 22.5]
    sets: {}
  quasar_noise:
    n_fits: 100
    n_searches: 500
    n_mocks: 500
  forecast:
    visit_lists: []
    band: null
    years: [1, 3, 5, 10]
    amplitudes: [0.1, 0.2, 0.3, 0.5]
    spectral_slope: -0.5
    max_inclination_deg: 90
    secondary_light_share: 1
    boosted_light_share: 1
    fast_noise_factor: 1
    n_draws: 3000
    n_binaries: 60
    n_noise_mocks: 1000
    period_days: [1, 2400]
    survey_trials: 100000000
    chirp_ln_bayes_factor: 5
    quasar_lifetime_years: 10000000
    lifetime_frame: observed
    binary_fraction: 1
    look_alike_shares: {star: 0.001, oscillation: 0.001, wander: 0.0001, flares: 0.00001}
  extensions:
    n_fits: 50
    n_searches: 200
    false_alarm_rate: 0.01
    n_null_mocks: 1000
  pulses:
    n_mocks: 60
    harmonics: 6
    amplitudes: [0.1, 0.14, 0.2, 0.28, 0.4, 0.56, 0.8]
    merger_years: 1000
  ringing:
    n_mocks: 100
    damping_ratios: [0.03, 0.06, 0.12, 0.25, 0.5, 1, 3]
    amplitudes: [0.08, 0.11, 0.15, 0.2, 0.3]
    merger_years: 50
  bands:
    n_mocks: 40
    visit_lists: []
    magnitude: 23
    amplitudes: [0.05, 0.08, 0.13]
    period_edges_days: [1.5, 2.5, 5, 10, 30, 100]
    period_days: [1.4, 2400]
    merger_years: 100
  laws:
    n_mocks: 20
    amplitudes: [0.2, 0.5]
    periods_days: [12, 25, 50, 100, 200]
    merger_years: [12, 15, 20, 30, 50, 100]
