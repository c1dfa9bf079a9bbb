<!-- A cloudy liquid. -->
<scene version="3.0.0">
  <default name="integrator" value="volpath"/>
  <default name="depth" value="6"/>
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <shape type="sphere">
    <point name="center" value="0, 0.7, 0"/>
    <float name="radius" value="0.65"/>
    <bsdf type="dielectric">
      <string name="int_ior" value="water"/>
    </bsdf>
    <medium name="interior" type="homogeneous">
      <rgb name="sigma_t" value="0.6, 0.8, 1"/>
      <float name="scale" value="2.5"/>
      <rgb name="albedo" value="0.95, 0.85, 0.6"/>
    </medium>
  </shape>
</scene>
