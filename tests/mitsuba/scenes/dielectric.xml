<!-- A tinted diamond ball whose outside is water. -->
<scene version="3.0.0">
  <default name="depth" value="6"/>
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <shape type="sphere">
    <point name="center" value="0, 0.7, 0"/>
    <float name="radius" value="0.65"/>
    <bsdf type="dielectric">
      <string name="int_ior" value="diamond"/>
      <string name="ext_ior" value="water"/>
      <rgb name="specular_transmittance" value="0.95, 0.8, 0.7"/>
    </bsdf>
  </shape>
</scene>
