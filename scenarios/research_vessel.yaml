name: A research vessel from end to end (all figures are illustrative)
model: ../models/machines/research_vessel.yaml
parameters: {side_force: 0.4 kN}
# The steady analyses take the first speed. The rest is the crash stop.
speed: [[0 s, 180 rpm], [2 s, 180 rpm], [22 s, -130 rpm]]
loads:
  gravity: {}
  buoyancy: {acts_on: propeller, density: 7600 kg/m^3}
  propeller:
    acts_on: propeller
    series: {name: wageningen_four_quadrant, blades: 5, diameter: 2.5 m, pitch_ratio: 1.0, area_ratio: 0.75}
    ship_speed: [[0 s, 12 knot], [5 s, 12 knot], [85 s, 0 knot]]
    wake_fraction: 0.25
    harmonics: [3 %, 1 %]
    torque_harmonics: [3 %, 1 %]
  wake:
    type: side_load
    acts_on: propeller
    blades: 5
    at_speed: 180 rpm
    mean: {rx: 3 kN*m}
    harmonics: [{x: 0.6 * side_force, y: side_force, y_phase: 90 deg}]
  unbalance: {acts_on: propeller, amount: 0.7 kg*m}
  motor: {acts_on: motor_rotor, frame: raft.drive_end, at_speed: 180 rpm, orders: [{order: 36, amplitude: 180 N*m}]}
  ripple: {}
conditions:
  cold: {speed: 0 rpm, immersion: 50 %}
  ahead: &warm
    rise:
      intermediate: {height: 0.7 m, warming: 15 K}
      guide: {height: 0.7 m, warming: 20 K}
      thrust_bearing: {height: 0.7 m, warming: 15 K}
    hull_deflection: [[0 m, 0 mm], [9 m, -0.5 mm], [18 m, 0 mm]]
  astern: {<<: *warm, speed: -100 rpm}
installation:
  chock: [isolators]
  set: [thrust_bearing]
  true_in: cold
  running_in: ahead
  adjust: {stern_forward: [-2 mm, 2 mm], intermediate: [-3 mm, 3 mm], guide: [-3 mm, 3 mm]}
analyses:
  capacity: {}
  alignment: {}
  modes: {count: 16}
  speed_sweep: {speeds: {start: 40 rpm, stop: 190 rpm, points: 16}, orders: [1, 5, 10]}
  torsion: {speeds: {start: 40 rpm, stop: 190 rpm, points: 16}}
  isolation:
    baseline: &thrust_block
      name: thrust block
      remove: [end_stops]
      links:
        thrust_bearing: {type: spring, stiffness: {z: 1500 MN/m}, loss_factor: 4 %}
  underwater_noise:
    transfer: [[1 Hz, 45 dB], [15 Hz, 72 dB], [200 Hz, 95 dB]]  # the source level of 1 N, re 1 µPa at 1 m
    limits: [ICES_209]
    baseline: *thrust_block
  crash_stop: {type: transient, duration: 26 s, sample_rate: 400 Hz}
criteria:
  pull_out_margin: 25 %
  travel: 8 mm
  air_gap: 2.5 mm
  seating_force_level: 190 dB
  torsion_limit_share: 100 %
  underwater_margin: 3 dB
  isolation.overall_insertion_loss_db: {min: 10}
