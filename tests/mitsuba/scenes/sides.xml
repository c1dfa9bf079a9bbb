<!-- From behind, a plain material is black and a two-sided one shows its second. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <shape type="rectangle">
    <transform name="to_world">
      <scale value="0.35, 0.6, 1"/>
      <rotate y="1" angle="180"/>
      <rotate x="1" angle="-30"/>
      <translate value="-0.45, 0.6, 0"/>
    </transform>
    <bsdf type="diffuse">
      <rgb name="reflectance" value="0.9, 0.9, 0.9"/>
    </bsdf>
  </shape>
  <shape type="rectangle">
    <transform name="to_world">
      <scale value="0.35, 0.6, 1"/>
      <rotate y="1" angle="180"/>
      <rotate x="1" angle="-30"/>
      <translate value="0.45, 0.6, 0"/>
    </transform>
    <bsdf type="twosided">
      <bsdf type="diffuse">
        <rgb name="reflectance" value="0.9, 0.1, 0.1"/>
      </bsdf>
      <bsdf type="diffuse">
        <rgb name="reflectance" value="0.1, 0.3, 0.9"/>
      </bsdf>
    </bsdf>
  </shape>
</scene>
