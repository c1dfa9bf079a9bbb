<!-- A large lamp above the view, so that every algorithm has little noise. -->
<scene version="3.0.0">
  <shape type="rectangle">
    <transform name="to_world">
      <scale value="0.8"/>
      <rotate x="1" angle="90"/>
      <translate value="0, 1.95, 0.15"/>
    </transform>
    <emitter type="area">
      <rgb name="radiance" value="4, 4, 4"/>
    </emitter>
  </shape>
</scene>
