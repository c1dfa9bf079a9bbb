<!-- Each boundary keeps its own two indices, whatever it lies in. -->
<scene version="3.0.0">
  <default name="depth" value="7"/>
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <shape type="sphere">
    <point name="center" value="-0.25, 0.7, 0"/>
    <float name="radius" value="0.55"/>
    <bsdf type="dielectric">
      <float name="int_ior" value="1.3"/>
    </bsdf>
  </shape>
  <shape type="sphere">
    <point name="center" value="0.3, 0.7, 0.2"/>
    <float name="radius" value="0.5"/>
    <bsdf type="dielectric">
      <float name="int_ior" value="1.6"/>
    </bsdf>
  </shape>
</scene>
