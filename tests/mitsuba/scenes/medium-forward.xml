<!-- A medium that scatters forward, lit from behind. -->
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
      <float name="sigma_t" value="2"/>
      <float name="albedo" value="0.9"/>
      <phase type="hg">
        <float name="g" value="0.7"/>
      </phase>
    </medium>
  </shape>
  <emitter type="point">
    <point name="position" value="0.4, 1.3, -0.75"/>
    <rgb name="intensity" value="1, 1, 1"/>
  </emitter>
</scene>
