<!-- A spot light that fades over most of its cone. -->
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
  <emitter type="spot">
    <float name="cutoff_angle" value="35"/>
    <float name="beam_width" value="10"/>
    <rgb name="intensity" value="8, 7, 6"/>
    <transform name="to_world">
      <lookat origin="-0.2, 1.8, 1.5" target="-0.1, 0.4, -0.3" up="0, 1, 0"/>
    </transform>
  </emitter>
</scene>
