name: Thrust bearing of the research vessel (illustrative)
parameters: {rings: 12, rotor_sectors: 26}
material: N40SH
temperature: 60 °C
stator:
  - inner_radius: 223 mm
    outer_radius: 243 mm
    ring_length: 25 mm
    polarization: [+r, -r]
    rings: rings
    segments: 24
rotor:
  - inner_radius: 200 mm
    outer_radius: 220 mm
    ring_length: 25 mm
    polarization: [+r, -r]
    rings: rings
    segments: rotor_sectors
    remanence_scatter: 1 %
steel:
  - {part: stator, inner_radius: 243 mm, outer_radius: 273 mm, length: rings * 25 mm, material: "1008"}  # back iron
  - {part: rotor, inner_radius: 170 mm, outer_radius: 200 mm, length: rings * 25 mm, material: "1008"}  # hub
  - {part: rotor, inner_radius: 0 mm, outer_radius: 110 mm, length: 1500 mm}  # shaft
