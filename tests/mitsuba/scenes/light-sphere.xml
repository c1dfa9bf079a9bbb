<!-- A glowing ball in view. -->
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
  <shape type="sphere">
    <point name="center" value="-0.5, 0.6, 0.45"/>
    <float name="radius" value="0.25"/>
    <emitter type="area">
      <rgb name="radiance" value="5, 4, 3"/>
    </emitter>
  </shape>
</scene>
