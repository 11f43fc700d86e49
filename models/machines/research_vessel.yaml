name: Shaft line of a 60 m research vessel, with its motor on a raft (illustrative)
parameters: {tail_shaft: 300 mm, absorber_mass: 500 kg}
motion: spatial
rated_speed: 180 rpm

shafts:
  line:
    material: &steel {density: 7850 kg/m^3, youngs_modulus: 206 GPa, poisson_ratio: 0.3, loss_factor: 0.2 %, yield_strength: 300 MPa}
    sections:
      - {length: 6.5 m, diameter: tail_shaft}
      - {length: 7.5 m, diameter: 220 mm}
    disks:
      propeller:
        at: 0 m
        mass: 2.2 t
        polar_inertia: 750 kg*m^2
        diametral_inertia: 375 kg*m^2
        added_mass: {z: 1.1 t, radial: 0.25 t}
        added_polar_inertia: 190 kg*m^2
        added_diametral_inertia: 300 kg*m^2
      magnet_rotor: {at: 12.5 m, mass: 400 kg, polar_inertia: 12 kg*m^2, diametral_inertia: 9 kg*m^2}
      coupling_aft: {at: 14 m, mass: 250 kg, polar_inertia: 25 kg*m^2, diametral_inertia: 13 kg*m^2}
  motor_shaft:
    start: 14 m
    material: *steel
    sections:
      - {length: 2.9 m, diameter: 280 mm}
    disks:
      coupling_forward: {at: 14 m, mass: 250 kg, polar_inertia: 25 kg*m^2, diametral_inertia: 13 kg*m^2}
      motor_rotor: {at: 15.7 m, mass: 5 t, polar_inertia: 1100 kg*m^2, diametral_inertia: 900 kg*m^2}

structures:
  raft:  # two girders and two floors of box section, which carry the motor's stator
    frame:
      material: {density: 7850 kg/m^3, youngs_modulus: 206 GPa, poisson_ratio: 0.3}
      sections:
        box: {type: box, width: 400 mm, height: 600 mm, wall: 20 mm}
      beams:
        starboard: {section: box, through: [[-1.2, -0.8, 13.6], [-1.2, -0.8, 17.2]]}
        port: {section: box, through: [[1.2, -0.8, 13.6], [1.2, -0.8, 17.2]]}
        aft_floor: {section: box, through: [[-1.2, -0.8, 14.8], [1.2, -0.8, 14.8]]}
        forward_floor: {section: box, through: [[-1.2, -0.8, 16.7], [1.2, -0.8, 16.7]]}
      masses:
        stator_starboard: {mass: 9.5 t, center: [-0.6, -0.15, 15.7], foot: [-1.2, -0.8, 15.7], inertia: {x: 6000, y: 4000, z: 4000}}
        stator_port: {mass: 9.5 t, center: [0.6, -0.15, 15.7], foot: [1.2, -0.8, 15.7], inertia: {x: 6000, y: 4000, z: 4000}}
    points:
      drive_end: {at: [0, 0, 14.8], foot: [0, -0.8, 14.8]}
      free_end: {at: [0, 0, 16.7], foot: [0, -0.8, 16.7]}
      mount_1: [-1.2, -0.8, 13.6]
      mount_2: [1.2, -0.8, 13.6]
      mount_3: [-1.2, -0.8, 17.2]
      mount_4: [1.2, -0.8, 17.2]
    damping_ratio: 1 %

links:
  stern_aft: &stern_tube
    type: journal
    between: [line, hull]
    at: 0.7 m
    diameter: tail_shaft
    length: 2 * tail_shaft
    stiffness: {radial: 500 MN/m}
    damping: {radial: 500 kN*s/m}
    limits: &limits {least_load: 3 kN, pressure: 0.8 MPa, slope: 0.3 mrad}
  stern_forward: {<<: *stern_tube, at: 5.5 m, length: tail_shaft}
  intermediate: &plummer_block
    type: journal
    between: [line, hull]
    at: 9 m
    diameter: 220 mm
    length: 180 mm
    stiffness: {radial: 800 MN/m}
    damping: {radial: 200 kN*s/m}
    limits: *limits
  guide: {<<: *plummer_block, at: [11.9 m, 13.1 m]}  # they hold the rotor against its sideways pull
  thrust_bearing: {type: magnetic, between: [line, hull], at: 12.5 m, bearing: ../bearings/research_vessel.yaml}
  end_stops: {type: stop, between: [line, hull], at: 12.5 m, clearance: {axial: 10 mm}, stiffness: 1000 MN/m, damping: 400 kN*s/m}
  absorber: {type: absorber, acts_on: magnet_rotor, mass: absorber_mass, frequency: 6.8 Hz, damping_ratio: 17 %}
  coupling:
    type: spring
    between: [coupling_aft, coupling_forward]
    stiffness: {z: 0.8 MN/m, radial: 2.5 MN/m, rz: 0.9 MN*m/rad, tilt: 0.1 MN*m/rad}
    loss_factor: 15 %
  motor_aft: {type: journal, between: [motor_shaft, raft.drive_end], at: 14.8 m, stiffness: {radial: 1000 MN/m, z: 250 MN/m}, loss_factor: 2 %}
  motor_forward: {type: journal, between: [motor_shaft, raft.free_end], at: 16.7 m, stiffness: {radial: 1000 MN/m}, loss_factor: 2 %}
  isolators:
    type: spring
    between: [raft, hull]
    at: [[-1.2 m, -0.8 m, 13.6 m], [1.2 m, -0.8 m, 13.6 m], [-1.2 m, -0.8 m, 17.2 m], [1.2 m, -0.8 m, 17.2 m]]
    stiffness: {x: 8 MN/m, y: 10 MN/m, z: 8 MN/m}
    loss_factor: 10 %

hull:
  modes:
    - {frequency: 0 Hz, mass: 1800 t}
    - {frequency: 22 Hz, mass: 900 t, damping_ratio: 2 %}
    - {frequency: 47 Hz, mass: 900 t, damping_ratio: 2 %}
    - {frequency: 11.5 Hz, mass: 700 t, damping_ratio: 3 %, direction: y}
    - {frequency: 12.5 Hz, mass: 700 t, damping_ratio: 3 %, direction: x}

torsion_limits:
  line: {tensile_strength: 600 MPa, form_factor: 0.6}
  coupling: {torque: 12 kN*m, passing_factor: 3}
