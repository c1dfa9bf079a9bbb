<!-- A point light. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <shape type="sphere">
    <point name="center" value="0.3, 0.85, -0.2"/>
    <float name="radius" value="0.55"/>
    <bsdf type="diffuse">
      <rgb name="reflectance" value="0.8, 0.8, 0.8"/>
    </bsdf>
  </shape>
  <emitter type="point">
    <point name="position" value="-0.4, 1.8, 0.7"/>
    <rgb name="intensity" value="4, 3.5, 3"/>
  </emitter>
</scene>
