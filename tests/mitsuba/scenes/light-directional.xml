<!-- Parallel light. -->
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
  <emitter type="directional">
    <vector name="direction" value="0.3, -0.8, -0.9"/>
    <rgb name="irradiance" value="3, 2.5, 2"/>
  </emitter>
</scene>
