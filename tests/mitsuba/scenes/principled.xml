<!-- Every opaque lobe of the principled material, and colours where numbers are due. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <shape type="sphere">
    <point name="center" value="0.3, 0.85, -0.2"/>
    <float name="radius" value="0.55"/>
    <bsdf type="principled">
      <rgb name="base_color" value="0.7, 0.3, 0.1"/>
      <rgb name="spec_tint" value="0.1, 0.9, 0.2"/>
      <float name="roughness" value="0.6"/>
      <float name="sheen" value="1"/>
      <float name="sheen_tint" value="0.5"/>
      <float name="flatness" value="0.6"/>
      <float name="clearcoat" value="1"/>
      <float name="specular" value="0.9"/>
    </bsdf>
  </shape>
  <shape type="rectangle">
    <transform name="to_world">
      <scale value="0.85, 0.55, 1"/>
      <rotate x="1" angle="-70"/>
      <translate value="-0.05, 0.2, 0.4"/>
    </transform>
    <bsdf type="principled">
      <rgb name="base_color" value="0.3, 0.6, 0.9"/>
      <rgb name="metallic" value="0.9, 0.3, 0.9"/>
      <float name="roughness" value="0.5"/>
      <float name="anisotropic" value="0.8"/>
    </bsdf>
  </shape>
</scene>
