<!-- Each channel has its own extinction and albedo. -->
<scene version="3.0.0">
  <default name="integrator" value="volpath"/>
  <default name="depth" value="6"/>
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <shape type="sphere">
    <point name="center" value="0, 0.7, 0"/>
    <float name="radius" value="0.65"/>
    <bsdf type="null"/>
    <medium name="interior" type="homogeneous">
      <rgb name="sigma_t" value="0.2, 0.5, 1"/>
      <rgb name="albedo" value="0.95, 0.6, 0.8"/>
      <float name="scale" value="4"/>
    </medium>
  </shape>
</scene>
