<!-- A medium that only absorbs, behind glass. -->
<scene version="3.0.0">
  <default name="integrator" value="volpath"/>
  <default name="depth" value="6"/>
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <shape type="sphere">
    <point name="center" value="0, 0.7, 0"/>
    <float name="radius" value="0.65"/>
    <medium name="interior" type="homogeneous">
      <rgb name="sigma_t" value="0.1, 0.3, 0.6"/>
      <float name="albedo" value="0"/>
      <float name="scale" value="2"/>
    </medium>
    <bsdf type="dielectric">
      <string name="int_ior" value="water"/>
    </bsdf>
  </shape>
</scene>
